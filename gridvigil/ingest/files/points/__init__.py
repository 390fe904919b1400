"""Values that come point by point, from a bridge or a historian, into samples."""

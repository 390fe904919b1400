"""What every bridge shares: sampling, the buffer on disk, delivery, health and the dry run."""

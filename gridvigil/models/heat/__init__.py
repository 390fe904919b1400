"""The thermal model of IEC 60076-7, for oil-filled transformers."""

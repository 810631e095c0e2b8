"""What the kinds of soil test share. This is no kind itself."""

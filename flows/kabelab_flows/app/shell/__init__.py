"""What every screen shares: the opened lab and its runs, the frame, the guard, and the drawing of blocks and charts."""

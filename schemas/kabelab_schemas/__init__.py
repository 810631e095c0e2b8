"""What is valid: sheets, tables and findings. Internal to kabelab, and importing nothing else of it."""

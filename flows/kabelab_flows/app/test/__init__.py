"""One test's screen, with a file for each tab. The tabs change one unsaved sheet, and `save_bar` saves it."""

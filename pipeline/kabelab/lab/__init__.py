"""A lab on disk: discover its tests, reduce them, link them and publish the results."""

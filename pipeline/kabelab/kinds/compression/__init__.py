"""An unconfined compression test: its cylinders, and the soil that they give."""

"""Design questions: how a model's result follows its inputs, and which input gives a wanted result."""

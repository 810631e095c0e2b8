"""The screens of the whole lab: its summary, a set, a comparison, a new test and the settings. They lead to `test`."""

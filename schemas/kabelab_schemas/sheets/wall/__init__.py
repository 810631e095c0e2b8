"""The sheet of a wall and its sections: other gauges, typed results, and a model for each estimator.

Start at `sheet`. Typed values are validated against these classes, and kinds/wall/ then reduces the test.
"""

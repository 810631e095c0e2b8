"""What may be wrong with a soil test. Each function takes values and returns findings; none changes a result."""

"""What kinds with a load-deformation record share, as walls and joints do. This is no kind itself."""

"""Load-deformation records of any specimen. Loads are in kN. x has no unit: walls bring rad, and joints mm."""

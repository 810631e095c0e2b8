"""A model for the rows of each table. The pandera schemas, the workbook and the dictionary are made from them."""

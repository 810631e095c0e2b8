"""A small house, as two tables of walls. Its plan is made up. Its soils are the cores of Ochi's house U."""

from kabelab.output.blocks import FileContents

_AS_IT_IS = """\
name,storey,direction,count,panel,width_mm,height_mm,thickness_mm,soil,test,column_width_mm,storey_height_mm,frame,bay
X1,1,X,6,full,790,2600,70,cores-U-main,,120,,,
X2,1,X,2,full,790,2600,68,cores-U-extension,,120,,,
X3,1,X,1,hanging,1700,700,70,cores-U-main,,120,2600,veranda,1
X4,1,X,1,hanging,1700,700,70,cores-U-main,,120,2600,veranda,2
X5,1,X,1,sill,1700,600,70,cores-U-main,,120,2600,veranda,2
Y1,1,Y,3,full,1700,2600,70,cores-U-main,,120,,,
Y2,1,Y,4,full,790,2600,70,cores-U-main,,120,,,
X1,2,X,4,full,790,2300,68,cores-U-main,,120,,,
X2,2,X,1,sill,1700,750,68,cores-U-main,,120,2300,east window,
X3,2,X,1,sill,1700,750,68,cores-U-main,,120,2300,west window,
Y1,2,Y,5,full,790,2300,68,cores-U-main,,120,,,
"""
# The walls that the repair adds are those of the simulated set.
_ADDED = """\
new X,1,X,4,,,2600,,,sim-type-A,,,,
new X,2,X,2,,,2300,,,sim-type-A,,,,
"""


def house_files() -> FileContents:
    """Return the house's tables, as it is and as repaired, by their names."""
    return {"walls.csv": _AS_IT_IS.encode(), "repaired.csv": (_AS_IT_IS + _ADDED).encode()}

"""A photo on the screen, with its lines and the rings that can be dragged."""

import base64

from nicegui import ui

from kabelab.editing.photo_edits import Tool
from kabelab.output.exhibits import Pixels, ShownPhoto


class PhotoCanvas(ui.element, component="photo_canvas.js"):
    """The browser's canvas for one photo.

    Its events `rings` and `dragged` give `points`, in the upright photo's pixels. `zoomed` gives nothing.
    """

    def __init__(self, shown: ShownPhoto) -> None:
        super().__init__()
        self.classes("photo-canvas w-full").style("height: 68vh; min-height: 20rem")
        self.props.update({"size": list(shown.size), "overlay": "", "tool": "look", "rings": []})
        with self:  # an element of its own, so that the picture is not sent again with every change of the lines
            self._picture = ui.element("image")
        self._picture.props.update({"width": shown.size[0], "height": shown.size[1], "preserveAspectRatio": "none"})
        self.show_picture(shown.jpeg)

    def show_picture(self, jpeg: bytes) -> None:
        self._picture.props["href"] = f"data:image/jpeg;base64,{base64.b64encode(jpeg).decode()}"

    def show_lines(self, svg: str, tool: Tool, rings: Pixels) -> None:
        self.props.update({"overlay": svg, "tool": tool, "rings": [list(point) for point in rings]})

    def zoom_by(self, factor: float) -> None:
        self.run_method("zoomBy", factor)

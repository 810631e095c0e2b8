// A photo that zooms, and reports each finished drag in the photo's own pixels. What a drag means is Python's business.
const MOST_ZOOM = 32;
const RING_PX = 13; // on the screen: large enough for a finger
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const within = (value, low, high) => Math.min(Math.max(value, low), high);

export default {
  template: `
    <svg :viewBox="viewBox" :style="{ cursor: marks ? 'crosshair' : 'grab' }"
      style="touch-action: none; user-select: none; background: #333"
      @pointerdown="press" @pointermove="move" @pointerup="release" @pointercancel="cancel" @wheel.prevent="wheel">
      <slot />
      <g v-html="overlay" pointer-events="none" />
      <g fill="none" stroke="#fff" stroke-width="2">
        <polyline :points="outline" vector-effect="non-scaling-stroke" />
        <g v-for="(point, ring) in points" :transform="'translate(' + point + ')'">
          <circle :r="radius" :data-ring="ring" tabindex="0" fill="#fff3" stroke="#ffe600" cursor="move"
            vector-effect="non-scaling-stroke" @keydown="nudge($event, ring)" />
          <circle :r="radius / 8" fill="#ffe600" stroke="none" pointer-events="none" />
        </g>
      </g>
    </svg>`,
  props: { size: Array, overlay: String, tool: String, rings: Array },
  emits: ["rings", "dragged", "zoomed"],
  data() {
    return { zoom: 1, centre: this.size.map((side) => side / 2), points: [...this.rings], drag: null, screen: [1, 1] };
  },
  mounted() {
    this.observer = new ResizeObserver(([{ contentRect }]) => (this.screen = [contentRect.width || 1, contentRect.height || 1]));
    this.observer.observe(this.$el);
  },
  unmounted() {
    this.observer.disconnect();
  },
  watch: {
    rings(points, before) {
      if (this.drag?.ring === undefined && String(points) !== String(before)) this.points = [...points];
    },
  },
  computed: {
    marks() {
      return this.tool === "erase" || this.tool === "draw";
    },
    viewBox() {
      const sides = this.size.map((side) => side / this.zoom);
      return [...this.centre.map((middle, axis) => middle - sides[axis] / 2), ...sides].join(" ");
    },
    radius() {
      return (RING_PX * Math.max(this.size[0] / this.screen[0], this.size[1] / this.screen[1])) / this.zoom;
    },
    outline() {
      if (this.tool === "scale") return this.points.join(" ");
      if (this.drag?.start && this.tool === "corners") return [...this.points, this.points[0]].join(" ");
      if (!this.drag?.way) return "";
      const [first, last] = [this.drag.way[0], this.drag.way.at(-1)];
      return (this.tool === "draw" ? this.drag.way : [first, [last[0], first[1]], last, [first[0], last[1]], first]).join(" ");
    },
  },
  methods: {
    at(event) {
      const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(this.$el.getScreenCTM().inverse());
      return [point.x, point.y];
    },
    inside(point) {
      return point.map((value, axis) => within(value, 0, this.size[axis]));
    },
    zoomBy(factor, fixed = this.centre) {
      const zoom = within(this.zoom * factor, 1, MOST_ZOOM);
      const centre = this.centre.map((middle, axis) => fixed[axis] + ((middle - fixed[axis]) * this.zoom) / zoom);
      this.centre = zoom === 1 ? this.size.map((side) => side / 2) : this.inside(centre);
      if (this.zoom === 1 && zoom > 1) this.$emit("zoomed");
      this.zoom = zoom;
    },
    wheel(event) {
      this.zoomBy(event.deltaY < 0 ? 1.25 : 0.8, this.at(event));
    },
    press(event) {
      if (!event.isPrimary) return;
      const [from, ring] = [this.at(event), event.target.dataset.ring];
      this.$el.setPointerCapture(event.pointerId);
      if (ring !== undefined) this.drag = { from, ring, start: this.points[ring] };
      else this.drag = this.marks && event.button === 0 ? { way: [this.inside(from)] } : { from };
    },
    move(event) {
      if (!this.drag || !event.isPrimary) return;
      const { from, ring, start, way } = this.drag;
      const to = this.at(event);
      if (way) way.push(this.inside(to));
      else if (start) this.points[ring] = this.inside(start.map((value, axis) => value + to[axis] - from[axis]));
      else this.centre = this.inside(this.centre.map((middle, axis) => middle - to[axis] + from[axis]));
    },
    release(event) {
      if (!this.drag || !event.isPrimary) return;
      const { ring, start, way } = this.drag;
      if (way) this.$emit("dragged", { points: way });
      else if (start && start !== this.points[ring]) this.$emit("rings", { points: this.points });
      this.drag = null;
    },
    cancel() {
      this.drag = null;
      this.points = [...this.rings];
    },
    nudge(event, ring) {
      if (!ARROWS[event.key]) return;
      event.preventDefault();
      this.points[ring] = this.inside(this.points[ring].map((value, axis) => value + ARROWS[event.key][axis]));
      this.$emit("rings", { points: this.points });
    },
  },
};

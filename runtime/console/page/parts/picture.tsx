import { useEffect, useRef, useState } from "preact/hooks";
import { type Lens, WHOLE } from "../../picture/projection.ts";
import { Painter, type Scene } from "./painter.ts";
import { readoutOf, type Spot, spotAt } from "./readout.ts";
import { useSize } from "./size.ts";

const MOST_ZOOM = 32;
const FRAME_MS = 33;
const STEPS: Record<string, [number, number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};
const HINT = "Point for values. Wheel or + − to zoom, drag to move, arrow keys to read.";

interface Props extends Pick<Scene, "sweep" | "quantity" | "captions"> {
  /** At a double click, or Enter. */
  onPick?(spot: Spot): void;
}

function bounded({ zoom, x, y }: Lens): Lens {
  const within = (share: number) => Math.min(Math.max(share, 0.5 / zoom), 1 - 0.5 / zoom);
  return { zoom, x: within(x), y: within(y) };
}

export function Picture({ sweep, quantity, captions, onPick }: Props) {
  const { ref, width, height } = useSize<HTMLCanvasElement>();
  const [painter] = useState(() => new Painter());
  const [lens, setLens] = useState(WHOLE);
  const [pointer, setPointer] = useState<{ at: [number, number]; isKeyed?: boolean }>();
  const scene = useRef<Scene | null>(null);
  scene.current = { sweep, quantity, captions, lens, width, height, marker: pointer?.isKeyed ? pointer.at : undefined };
  useEffect(() => {
    let dueMs = 0;
    let frame = requestAnimationFrame(function draw(nowMs) {
      frame = requestAnimationFrame(draw);
      if (nowMs < dueMs || !ref.current || !scene.current?.width) return;
      const startMs = performance.now();
      painter.paint(ref.current, scene.current);
      // A slow device draws less often, and so keeps time for the messages.
      dueMs = nowMs + Math.max(FRAME_MS, Math.min(4 * (performance.now() - startMs), 200));
    });
    return () => cancelAnimationFrame(frame);
  }, []);

  const { view } = painter;
  const spot = view && pointer && spotAt(view, sweep, ...pointer.at);
  const middle: [number, number] = view ? [view.box.x + view.box.width / 2, view.box.y + view.box.height / 2] : [0, 0];
  const shareAt = (at: [number, number]) => {
    if (!view) return lens;
    const [{ x, y }, { left, right, top, bottom }] = [view.pointAt(...at), view.whole];
    return { x: (x - left) / (right - left), y: (top - y) / (top - bottom) };
  };
  const zoomBy = (factor: number, at = middle) => {
    const [zoom, { x, y }] = [Math.min(Math.max(lens.zoom * factor, 1), MOST_ZOOM), shareAt(at)];
    setLens(bounded({ zoom, x: x + ((lens.x - x) * lens.zoom) / zoom, y: y + ((lens.y - y) * lens.zoom) / zoom }));
  };
  const moveBy = (xPx: number, yPx: number) => {
    const [from, to] = [shareAt([0, 0]), shareAt([xPx, yPx])];
    setLens(bounded({ ...lens, x: lens.x + to.x - from.x, y: lens.y + to.y - from.y }));
  };
  const onKeyDown = (event: KeyboardEvent) => {
    const [x, y] = pointer?.at ?? middle;
    const step = STEPS[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (step && event.shiftKey) moveBy(40 * step[0], 40 * step[1]);
    else if (step) setPointer({ at: [x + 8 * step[0], y + 8 * step[1]], isKeyed: true });
    else if (["+", "=", "-"].includes(event.key)) zoomBy(event.key === "-" ? 0.5 : 2, [x, y]);
    else if (event.key === "Enter" && spot) onPick?.(spot);
    else return;
    event.preventDefault();
  };
  const onPointer = (event: PointerEvent) => {
    if (event.type === "pointermove" && event.buttons && pointer)
      moveBy(pointer.at[0] - event.offsetX, pointer.at[1] - event.offsetY);
    setPointer({ at: [event.offsetX, event.offsetY] });
  };
  const onWheel = (event: WheelEvent) => {
    event.preventDefault();
    zoomBy(event.deltaY < 0 ? 1.4 : 1 / 1.4, [event.offsetX, event.offsetY]);
  };
  return (
    <div class="framed">
      <canvas
        ref={ref}
        class={lens.zoom > 1 ? "picture zoomed" : "picture"}
        tabIndex={0}
        aria-label={`${quantity}. ${HINT}`}
        data-time={sweep.latest?.time}
        onPointerDown={onPointer}
        onPointerMove={onPointer}
        onDblClick={() => spot && onPick?.(spot)}
        onKeyDown={onKeyDown}
        onWheel={onWheel}
      />
      <div class="zoom">
        <button type="button" aria-label="Zoom in" onClick={() => zoomBy(2)}>
          +
        </button>
        <button type="button" aria-label="Zoom out" onClick={() => zoomBy(0.5)}>
          −
        </button>
      </div>
      <output class={spot ? "readout" : "readout faint"} aria-live={pointer?.isKeyed ? "polite" : "off"}>
        {spot ? readoutOf(spot, quantity) : `${HINT}${onPick ? " Double-click or Enter for a gate's I/Q." : ""}`}
      </output>
    </div>
  );
}

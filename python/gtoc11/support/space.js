// What every moving view has: tracks, traces, the camera and the controls. Times are days from `startMjd`, and
// lengths are AU.
"use strict";

function openSpace({ startMjd, days, reach }) {
  const PLAY_SECONDS = 40;
  const UNIX_EPOCH_MJD = 40587;
  const ROW = 7;
  const [view, space, slider, shown, play, pick] = ["view", "space", "date", "shown", "play", "pick"].map(
    (id) => document.getElementById(id),
  );

  function decode(text) {
    const numbers = new Float32Array(Uint8Array.from(atob(text), (byte) => byte.charCodeAt(0)).buffer);
    return Array.from({ length: numbers.length / ROW }, (_, row) => {
      const [day, ...state] = numbers.subarray(row * ROW, (row + 1) * ROW);
      return { day, position: state.slice(0, 3), velocity: state.slice(3) };
    });
  }

  // Hermite's cubic between the two rows beside the day; nothing outside the track.
  function positionOn(track, day) {
    const next = track.findIndex((row) => row.day > day);
    if (next < 1) return null;
    const [a, b] = [track[next - 1], track[next]];
    const step = b.day - a.day;
    const s = (day - a.day) / step;
    return a.position.map((start, axis) => {
      const change = b.position[axis] - start;
      const bend = (1 - s) * (step * a.velocity[axis] - change) - s * (step * b.velocity[axis] - change);
      return start + s * change + s * (1 - s) * bend;
    });
  }

  const date = (day) => new Date((startMjd + day - UNIX_EPOCH_MJD) * 864e5).toISOString().split("T")[0];

  function trace(name, points, style) {
    const [x, y, z] = [0, 1, 2].map((axis) => points.map((point) => point.position?.[axis] ?? null));
    const text = points.map((point) => point.text);
    return { type: "scatter3d", name, x, y, z, text, hoverinfo: "text", ...style };
  }
  const colours = (points) => points.map((point) => point.colour);
  // Sizes are in pixels, so they shrink on a narrow screen.
  const scaled = (size) => size * Math.min(Math.max(space.clientWidth / 1000, 0.55), 1);
  const dots = (name, points, { size, ...style }) => {
    const sizes = Array.isArray(size) ? size.map(scaled) : scaled(size);
    const marker = { color: colours(points), size: sizes, line: { width: 0 }, ...style };
    return trace(name, points, { mode: "markers", marker });
  };
  const lines = (name, points, width) =>
    trace(name, points, { mode: "lines", line: { color: colours(points), width } });

  // A point without a position breaks the line between two tracks.
  const joined = (bodies) =>
    bodies.flatMap(({ track, colour, text }) => [...track, {}].map((row) => ({ ...row, colour, text })));
  const flying = (bodies, day) =>
    bodies.map((body) => ({ ...body, position: positionOn(body.track, day) })).filter((body) => body.position);
  const sun = () => dots("Sun", [{ position: [0, 0, 0], colour: "#f4a300", text: "Sun" }], { size: 11 });

  const axis = { range: [-reach, reach], visible: false, showspikes: false };
  const camera = { eye: { x: 0, y: -0.8, z: 0.58 }, center: { x: 0, y: -0.07, z: 0 } };
  const layout = {
    margin: { l: 0, r: 0, t: 0, b: 0 },
    showlegend: false,
    // The camera stays where the reader has put it.
    uirevision: "kept",
    // As a turntable, plotly's default, the view ignores the pointer for half a second after each drawing.
    scene: { xaxis: axis, yaxis: axis, zaxis: axis, aspectmode: "cube", dragmode: "orbit", camera },
  };
  const options = { responsive: true, displaylogo: false, modeBarButtons: [["zoom3d", "orbitRotation", "resetCameraLastSave3d"]] };
  let selection, lastFrame;

  function draw() {
    const day = slider.valueAsNumber;
    shown.value = date(day);
    // Drawing puts the camera where the layout says. Plotly notes a turn there only when a mouse button is
    // released, and has no public way to ask for one that is under way or was made by touch.
    layout.scene.camera = space._fullLayout?.scene._scene?.getCamera() ?? camera;
    Plotly.react(space, [...selection.still, ...selection.moving(day)], layout, options);
  }

  // The slider keeps fewer digits than `days` may have.
  const isAtEnd = () => slider.valueAsNumber >= days - 1e-6;

  function setPlaying(playing) {
    play.textContent = playing ? "Pause" : "Play";
    cancelAnimationFrame(lastFrame);
    let before = performance.now();
    const advance = (now) => {
      slider.valueAsNumber += (days * Math.max(now - before, 0)) / (1000 * PLAY_SECONDS);
      before = now;
      draw();
      if (isAtEnd()) setPlaying(false);
      else lastFrame = requestAnimationFrame(advance);
    };
    if (playing) lastFrame = requestAnimationFrame(advance);
  }

  // `tracesOf` gives for each of the `choices` its `still` traces, and a function of the day for the `moving` ones.
  function start(choices, tracesOf, firstDay) {
    function select() {
      selection = tracesOf(pick.value);
      draw();
    }
    pick.append(...choices.map((name) => new Option(name)));
    pick.hidden = choices.length < 2;
    Object.assign(slider, { min: 0, max: days });
    slider.valueAsNumber = firstDay;
    slider.addEventListener("input", draw);
    pick.addEventListener("change", select);
    play.addEventListener("click", () => {
      if (isAtEnd()) slider.valueAsNumber = 0;
      setPlaying(play.textContent === "Play");
    });
    view.hidden = false;
    select();
  }

  return { decode, date, dots, lines, joined, flying, sun, start };
}

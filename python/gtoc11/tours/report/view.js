// The moving view of a search's tours. view.py gives the content: days from the first launch, and AU.
"use strict";

function showTours(content) {
  // The bold part of a path is so many of its last rows.
  const TRAIL_ROWS = 60;
  const { decode, date, dots, lines, joined, flying, sun, start } = openSpace(content);

  const earth = { track: decode(content.earth), colour: "#2a9d8f", text: "Earth" };
  const orbit = { ...earth, track: decode(content.earthOrbit) };
  const ships = content.ships.map((ship) => {
    const flybys = ship.flybys.map((flyby) => {
      const track = decode(flyby.approach);
      return { ...track.at(-1), track, text: flyby.lines.join("<br>"), colour: ship.colour };
    });
    const text = `Ship ${ship.number}`;
    const parts = (tracks, colour) => tracks.map((track) => ({ track: decode(track), colour, text }));
    const [burns, stays] = [parts(ship.burns, "#e4572e"), parts(ship.stays, "#1c2733")];
    return { ...ship, flybys, burns, stays, track: decode(ship.track), text };
  });

  // The mass above the thrust. It returns a function that marks a day on them.
  function plotEngines(picked) {
    const chart = document.getElementById("engine");
    if (!chart) return () => {};
    const UNIX_EPOCH_MJD = 40587;
    const instant = (day) => new Date((content.startMjd + day - UNIX_EPOCH_MJD) * 864e5).toISOString();
    const traces = picked.flatMap(({ engine, colour, text }) => {
      const shared = { name: text, x: engine.days.map(instant), mode: "lines" };
      return [
        { ...shared, y: engine.massKg, line: { color: colour } },
        { ...shared, y: engine.thrustN, yaxis: "y2", line: { color: colour, width: 1, shape: "hv" } },
      ];
    });
    const layout = {
      margin: { l: 55, r: 10, t: 10, b: 35 },
      showlegend: false,
      dragmode: false,
      xaxis: { anchor: "y2", range: [0, content.days].map(instant) },
      yaxis: { title: { text: "Mass (kg)" }, domain: [0.42, 1] },
      yaxis2: { title: { text: "Thrust (N)" }, domain: [0, 0.34], rangemode: "tozero" },
    };
    Plotly.react(chart, traces, layout, { responsive: true, displayModeBar: false });
    const mark = { type: "line", yref: "paper", y0: 0, y1: 1, line: { color: "#5b6875", width: 1 } };
    return (day) => Plotly.relayout(chart, { shapes: [{ ...mark, x0: date(day), x1: date(day) }] });
  }

  function trail(ship, day) {
    const flown = ship.track.filter((row) => row.day <= day).slice(-TRAIL_ROWS);
    return { ...ship, track: [...flown, { position: ship.position }] };
  }

  function tracesOf(choice) {
    const picked = ships.filter((ship) => choice === "All ships" || choice === ship.text);
    const flybys = picked.flatMap((ship) => ship.flybys);
    const still = [
      sun(),
      { ...lines("Earth's orbit", joined([orbit]), 2), hoverinfo: "skip" },
      { ...lines("Paths", joined(picked), 1.5), hoverinfo: "skip", opacity: 0.5 },
      ...[
        lines("Burns", joined(picked.flatMap((ship) => ship.burns)), 2.5),
        lines("Stays", joined(picked.flatMap((ship) => ship.stays)), 6),
      ]
        .filter((trace) => trace.x.length)
        .map((trace) => ({ ...trace, hoverinfo: "skip" })),
    ];
    const markDay = plotEngines(picked);
    function moving(day) {
      markDay(day);
      const underWay = flying(picked, day);
      const next = flying(flybys, day).map((asteroid) => ({ ...asteroid, colour: "#1c2733" }));
      return [
        { ...lines("Trails", joined(underWay.map((ship) => trail(ship, day))), 4), hoverinfo: "skip" },
        dots("Passed", flybys.filter((flyby) => flyby.day <= day), { size: 5 }),
        dots("To come", flybys.filter((flyby) => flyby.day > day), { size: 4, opacity: 0.35 }),
        dots("Next", next, { size: 5 }),
        dots("Earth", flying([earth], day), { size: 8 }),
        dots("Ships", underWay, { size: 7, symbol: "diamond" }),
      ];
    }
    return { still, moving };
  }

  const names = ships.map((ship) => ship.text);
  start(ships.length > 1 ? ["All ships", ...names] : names, tracesOf, 0.4 * content.days);
}

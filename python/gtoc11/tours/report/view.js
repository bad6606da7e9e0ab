// The moving view of a search's tours. view.py gives the content: days from the first launch, and AU.
"use strict";

function showTours(content) {
  // The bold part of a path is so many of its last rows.
  const TRAIL_ROWS = 60;
  const { decode, dots, lines, joined, flying, sun, start } = openSpace(content);

  const earth = { track: decode(content.earth), colour: "#2a9d8f", text: "Earth" };
  const orbit = { ...earth, track: decode(content.earthOrbit) };
  const ships = content.ships.map((ship) => {
    const flybys = ship.flybys.map((flyby) => {
      const track = decode(flyby.approach);
      return { ...track.at(-1), track, text: flyby.lines.join("<br>"), colour: ship.colour };
    });
    return { ...ship, flybys, track: decode(ship.track), text: `Ship ${ship.number}` };
  });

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
    ];
    function moving(day) {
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

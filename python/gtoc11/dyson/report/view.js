// The moving view of the ring. view.py gives the content: days from the start of the mission, AU and kg.
"use strict";

function showRing(content) {
  const { decode, date, dots, lines, joined, flying, sun, start } = openSpace(content);

  function onRing(turns, day) {
    const angle = 2 * Math.PI * turns + content.ring.radiansADay * day;
    const [first, ahead] = content.ring.axes;
    return first.map((part, axis) => part * Math.cos(angle) + ahead[axis] * Math.sin(angle));
  }

  const kg = (mass) => `${mass.toExponential(3)} kg`;

  const transfers = content.transfers.map((transfer) => {
    const track = decode(transfer.track);
    const arrival = track.at(-1).day;
    const text = [
      `Asteroid ${transfer.asteroid} to station ${transfer.station}`,
      `${date(track[0].day)} to ${date(arrival)}`,
      `Δv ${transfer.deltaV} km/s`,
      `${kg(transfer.mass)} arrive`,
    ].join("<br>");
    return { ...transfer, track, arrival, text, colour: content.stations[transfer.station - 1] };
  });
  const ships = content.ships.map((ship) => {
    const flybys = ship.flybys.map((flyby) => {
      const text = [
        `Ship ${ship.number} passes asteroid ${flyby.asteroid}`,
        date(flyby.day),
        `Δv ${flyby.deltaV} km/s`,
        kg(flyby.mass),
      ].join("<br>");
      return { ...flyby, text, colour: ship.colour };
    });
    return { ...ship, flybys, track: decode(ship.track), text: `Ship ${ship.number}` };
  });

  function stationsOn(day) {
    return content.stations.map((colour, index) => {
      const arrived = transfers.filter(({ station, arrival }) => station === index + 1 && arrival <= day);
      const mass = arrived.reduce((sum, transfer) => sum + transfer.mass, 0);
      const text = `Station ${index + 1}<br>${arrived.length} asteroids<br>${kg(mass)}`;
      return { colour, mass, text, position: onRing(index / content.stations.length, day) };
    });
  }
  const heaviest = Math.max(1, ...stationsOn(Infinity).map((station) => station.mass));

  // What is drawn: the ships, the flybys and the transfers of the whole mission, of one ship or of one station.
  function picked(choice) {
    const [kind, number] = choice.split(" ");
    const flybys = ships.flatMap((ship) => (kind !== "Ship" || ship.number === +number ? ship.flybys : []));
    const passed = new Set(flybys.map((flyby) => flyby.asteroid));
    const moved = transfers.filter(
      ({ station, asteroid }) => passed.has(asteroid) && (kind !== "Station" || station === +number),
    );
    const sent = new Set(moved.map((transfer) => transfer.asteroid));
    return {
      ships: ships.filter((ship) => kind !== "Ship" || ship.number === +number),
      flybys: flybys.filter((flyby) => kind !== "Station" || sent.has(flyby.asteroid)),
      transfers: moved,
      paths: [...(kind === "Ship" ? ships.filter((ship) => ship.number === +number) : []), ...(number ? moved : [])],
    };
  }

  function stillTraces({ flybys, paths }) {
    const ring = Array.from({ length: 121 }, (_, step) => ({ position: onRing(step / 120, 0), colour: "#9aa5b1" }));
    return [
      sun(),
      { ...lines("Ring", ring, 2), hoverinfo: "skip" },
      lines("Paths", joined(paths), 2),
      dots("Flybys", flybys, { size: 2.5, opacity: 0.45 }),
    ];
  }

  function movingTraces(selection, day) {
    const stations = stationsOn(day);
    return [
      dots("Asteroids", flying(selection.transfers, day), { size: 3.5 }),
      dots("Ships", flying(selection.ships, day), { size: 6, symbol: "diamond" }),
      dots("Stations", stations, { size: stations.map(({ mass }) => 7 + 18 * Math.cbrt(mass / heaviest)), opacity: 1 }),
    ];
  }

  function tracesOf(choice) {
    const selection = picked(choice);
    return { still: stillTraces(selection), moving: (day) => movingTraces(selection, day) };
  }

  const names = [
    "Everything",
    ...ships.map((ship) => ship.text),
    ...content.stations.map((_, index) => `Station ${index + 1}`),
  ];
  start(names, tracesOf, 0.7 * content.days);
}

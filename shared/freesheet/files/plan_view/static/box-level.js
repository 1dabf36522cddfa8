// One box through the morning, by the rules that a plan is judged by.
//
// Amounts are kept in copies × the period's seconds. Steady readers then take whole numbers too, and the
// result agrees with the judge's exact fractions.

/**
 * `points`: the level as [moment, copies], to be joined by straight lines.
 * `dry`: each stock-out {from, to, lost} in which readers go without.
 * `missed`: the readers lost in the guaranteed periods.
 */
export function boxLevel(station, readers) {
  const demand = demandOf(station, readers);
  const promised = demand.through(readers.guaranteed);
  const points = [];
  const dry = [];
  let missed = 0;
  let covered = 0; // the demand accounted for so far: served by the copies unloaded, or lost
  let since = Math.min(readers.starts, station.unloadings[0]?.unloads ?? Infinity);

  for (const unloading of [...station.unloadings, { unloads: Infinity, copies: 0 }]) {
    const until = unloading.copies ? unloading.unloads : Math.max(readers.ends, since);
    points.push(...drain(demand, covered, since, until));
    // Readers within the grace time still get a copy from this unloading; those before them are lost.
    const gone = demand.before(unloading.unloads - readers.grace);
    if (gone > covered) {
      const lost = (gone - covered) / readers.period;
      dry.push({ from: demand.passes(covered), to: Math.min(until, readers.ends), lost });
    }
    missed += Math.max(0, Math.min(gone, promised) - covered);
    covered = Math.max(covered, gone) + unloading.copies * readers.period;
    since = until;
  }
  return {
    points: points.map(([moment, level]) => [moment, level / readers.period]),
    dry,
    missed: Math.ceil(missed / readers.period),
  };
}

/** The level from one unloading to the next. */
function drain(demand, covered, since, until) {
  const level = (wanted) => Math.max(0, covered - wanted);
  const turns = demand.steady ? [...demand.boundaries, demand.passes(covered)] : demand.boundaries;
  const between = turns.filter((moment) => since <= moment && moment < until).sort((a, b) => a - b);
  return [
    [since, level(demand.before(since))],
    ...between.flatMap((moment) => [
      [moment, level(demand.before(moment))],
      ...(demand.steady ? [] : [[moment, level(demand.before(moment + 1))]]),
    ]),
    [until, level(demand.before(until))],
  ];
}

function demandOf(station, { starts, ends, period, periods, steady }) {
  const wanted = [0, ...station.wanted];
  const taken = (index) => wanted[index + 1] - wanted[index];
  return {
    steady,
    boundaries: Array.from({ length: periods + 1 }, (_, index) => starts + index * period),
    through: (count) => wanted[count] * period,

    /** What readers have come for before this moment. */
    before(moment) {
      const elapsed = Math.min(Math.max(moment, starts), ends) - starts;
      const whole = Math.floor(elapsed / period);
      const part = elapsed - whole * period;
      if (part === 0) return wanted[whole] * period;
      return wanted[whole] * period + taken(whole) * (steady ? part : period);
    },

    /** When readers first ask for more than this amount. */
    passes(amount) {
      const index = wanted.findIndex((through) => through * period > amount) - 1;
      if (index < 0) return Infinity;
      return starts + index * period + (steady ? (amount - wanted[index] * period) / taken(index) : 0);
    },
  };
}

// The shapes of the server's answers; docs/api.md describes them.

/**
 * @typedef {object} Quantity A parameter, a column or the time.
 * @property {string} name
 * @property {string} latex
 * @property {string} short
 * @property {string} long
 * @property {string} label
 * @property {string} unit
 * @property {{low: number | null, high: number | null, open_low: boolean}} range
 * @property {{low: number, high: number, log: boolean}} slider
 * @property {string} [colour]
 * @property {string | null} [formula] of a state's initial value
 */

/**
 * @typedef {object} Values Numbers by name, or lists for a matrix model.
 * @property {Record<string, any>} params
 * @property {any} initial
 * @property {number} t_end
 * @property {string[]} tied the states that start from their formulas
 * @property {Intervention[]} interventions
 */

/**
 * `from`, `to`, `name` and `factor` for a parameter; or `at`, `move`, `into` and `share`.
 * @typedef {Record<string, any>} Intervention
 */

/** @typedef {Quantity & {rows: string[], columns: string[], cells: string[][]}} Grid a parameter for each group */

/** @typedef {Values & {id: string, title: string}} Preset */
/** @typedef {"counts" | "shares"} Coordinates */
/** @typedef {{code: string, message: string, mild?: boolean, mends?: Record<"params" | "initial", Record<string, number>>}} Warning */

/**
 * @typedef {object} NamedPlot
 * @property {string} id
 * @property {string} title
 * @property {string} kind
 * @property {string} x
 * @property {Coordinates} coordinates
 * @property {boolean} has_shares
 */

/**
 * @typedef {object} Model
 * @property {string | null} id
 * @property {string | null} source
 * @property {string} title
 * @property {string} summary
 * @property {string} credit
 * @property {string[]} notes
 * @property {string | null} values
 * @property {"equations" | "matrix"} kind
 * @property {boolean} discrete
 * @property {boolean} chain
 * @property {Coordinates} coordinates
 * @property {string[]} equations
 * @property {string[]} definitions
 * @property {Quantity} time
 * @property {Quantity[]} params
 * @property {Quantity[]} states
 * @property {Quantity[]} derived
 * @property {{source: string | null, target: string | null, latex: string}[]} flows
 * @property {string[]} infected
 * @property {string[]} likely_infected what to offer a model with flows that declares none
 * @property {boolean} counts_cases whether data can be matched to its new infections
 * @property {boolean} autonomous
 * @property {number} events how many its text has
 * @property {boolean} delays
 * @property {string[]} held_constant the parameters that no intervention may change
 * @property {Grid[]} grids
 * @property {any[]} views ready-made explorations
 * @property {Preset[]} presets
 * @property {NamedPlot[]} plots
 * @property {Warning[]} warnings
 */

/**
 * @typedef {object} Equilibrium
 * @property {Record<string, number | null>} state null for a counter
 * @property {[number, number][]} eigenvalues
 * @property {string} stability
 * @property {string} kind
 * @property {string} reason
 * @property {boolean} continuum
 * @property {number | null} growth_rate
 * @property {{order: number | null, sides: number[], latex: string, curve_latex: string[]} | null} centre_manifold
 * @property {Record<string, number | null> | null} counts
 * @property {Record<string, number> | null} shares
 * @property {Record<string, number>} beside
 */

/** @typedef {{data: any[], layout: Record<string, any>}} Figure */
/** @typedef {{columns: string[], rows: (number | string | null)[][]}} Table */

export {};

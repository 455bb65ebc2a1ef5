// The shape of what the server sends, which is defined in commands/workbench/board.

/**
 * @typedef {{ code: string, severity: string, text: string }} Message
 * @typedef {Record<string, string>} Cells
 * @typedef {{ cells: Cells, words: string, time: string, site: string, remarks: Message[] }} Row
 * @typedef {{ shelf: string, number: string, made: string | null, slack_minutes: number | null }} PlanLabel
 * @typedef {{ vehicle: string, trips: [number, string][] }} DriverChange
 *
 * @typedef {object} Entry
 * @property {Cells | null} [cells]
 * @property {number | null} [row]
 * @property {Cells | null} [was]
 * @property {boolean} [confirmed]
 * @property {boolean} [drove_off]
 *
 * @typedef {object} Outlook
 * @property {number} people_without
 * @property {number} people_waiting
 * @property {number | null} slack_minutes
 * @property {string | null} tightest
 * @property {string | null} next_dry
 * @property {string | null} dry_at
 * @property {boolean} dry_already
 *
 * @typedef {object} Stop
 * @property {string} site
 * @property {string} name
 * @property {number} regimens
 * @property {number} planned_regimens
 * @property {string} planned
 * @property {number | null} minute
 * @property {string | null} time
 * @property {number | null} slack_minutes
 * @property {string} progress
 * @property {boolean} logged
 *
 * @typedef {object} Trip
 * @property {number} shipment
 * @property {number} number
 * @property {string} planned
 * @property {number} start
 * @property {number} end
 * @property {string | null} time
 * @property {boolean} started
 * @property {boolean} logged
 * @property {boolean} kept
 * @property {Stop[]} stops
 *
 * @typedef {object} Driver
 * @property {string} vehicle
 * @property {string} fleet
 * @property {string | null} out_since
 * @property {Trip[]} trips
 * @property {number | null} next_to_leave
 * @property {[number, number] | null} next_stop
 *
 * @typedef {{ start: number, end: number, ticks: [number, string][], drivers: Driver[] }} Timeline
 *
 * @typedef {object} Wave
 * @property {number} number
 * @property {string} time
 * @property {string} dated
 * @property {number} regimens
 * @property {boolean} is_past
 * @property {boolean} came
 * @property {string | null} planned
 *
 * @typedef {object} Pod
 * @property {string} name
 * @property {number} regimens_on_hand
 * @property {number | null} slack_minutes
 * @property {string | null} runs_out
 * @property {number} people_without
 *
 * @typedef {object} Offer
 * @property {string} kind
 * @property {Outlook} outlook
 * @property {string | null} same_as
 * @property {DriverChange[]} drivers
 * @property {string[]} sites
 * @property {Message[]} remarks
 * @property {boolean} adoptable
 *
 * @typedef {object} Board
 * @property {{ minute: number, time: string, source: string, is_today: boolean, has_clock: boolean }} now
 * @property {PlanLabel} plan
 * @property {boolean} current
 * @property {DriverChange[] | null} changes
 * @property {Message[]} notices
 * @property {Row[]} log
 * @property {string[]} sites
 * @property {{ time: string, stale: boolean, offers: Offer[], remarks: Message[] } | null} offers
 * @property {Outlook | null} outlook
 * @property {Timeline | null} timeline
 * @property {Wave[]} waves
 * @property {Pod[]} pods
 */

export {};

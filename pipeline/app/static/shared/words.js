// The planner's words for the scenario's keys and the table's columns. A key with none goes by its own name.

export const plainName = (key) => key[0].toUpperCase() + key.slice(1).replaceAll("_", " ");

const COLUMNS = {
  id: "Id", zip: "ZIP", rate_per_hour: "Regimens an hour", regimens: "Regimens in all", service_minutes: "Minutes at a stop",
  coordinates: "Both coordinates", allowed_fleets: "Vehicles allowed",
};
export const columnName = (column) => COLUMNS[column] ?? plainName(column);

// A title, and a note to stand in place of the schema's own hint.
export const KEYS = {
  "": ["The event", "Every time counts from the start: the first moment that the depot can have stock. With a start and a time zone, you can give clock times."],
  name: ["Name", ""],
  time_zero: ["Start", ""],
  timezone: ["Time zone", ""],
  dispensing: ["Dispensing", "The PODs' usual hours. 12h means 12 hours after the start. With a start, 18:00 will do too."],
  "dispensing.opens": ["PODs open"],
  "dispensing.closes": ["PODs close"],
  "dispensing.receives_from": ["Can unload from"],
  supply: ["Supply", "What reaches the depot, and when."],
  "supply.regimens_per_pallet": ["Regimens on a pallet"],
  "supply.regimens_per_case": ["Regimens in a case"],
  "supply.waves": ["Wave"],
  "supply.waves.at": ["Arrives"],
  "supply.short": ["If there is too little"],
  handling: ["Handling"],
  "handling.load": ["Loading a vehicle takes"],
  "handling.unload": ["Each stop takes"],
  fleet: ["Vehicles", "One row for each group of like vehicles. Give pallets, or cases for a van with a loose load."],
  "fleet.name": ["Group"],
  "fleet.base": ["Based at"],
  "fleet.vehicles": ["How many"],
  "fleet.pallets": ["Pallets each"],
  "fleet.cases": ["Or cases each"],
  "fleet.from": ["Shift starts"],
  "fleet.until": ["Shift ends"],
  plan: ["The kind of plan"],
  "plan.enough": ["Slack that is enough", "Slack is how late a delivery could be before its POD runs out. Give a time such as 6h, or a share of the most, such as 95%. The rest is traded for less work. Leave it blank for the most slack."],
  "plan.steady": ["Give each POD one driver, and each driver one round", ""],
  roads: ["Roads", "Travel times come from one of the first four. With none, the roads round the sites are downloaded."],
  "roads.osm": ["Road file"],
  "roads.county": ["Counties to download", "Such as Montgomery, MD. Separate several with ;"],
  "roads.matrix": ["Your own travel times"],
  "roads.straight_line_kph": ["Or a rough estimate, in km/h"],
  "roads.time_factor": ["Allowance for traffic"],
  "roads.max_snap_m": ["Furthest from a road, in metres"],
  "roads.avoid": ["Roads not to use", "Names or numbers, such as Pali Highway; I-95"],
  "roads.profile": ["Changes to speeds"],
  "roads.truck": ["The largest vehicle"],
  "roads.truck.height_m": ["Height, in metres"],
  "roads.truck.weight_t": ["Weight, in tonnes"],
  "roads.truck.width_m": ["Width, in metres"],
  "roads.truck.length_m": ["Length, in metres"],
  jurisdictions: ["Jurisdictions", "An LDC serves the PODs in its own jurisdiction."],
  "jurisdictions.file": ["Their outlines", "A GIS file of polygons."],
  assignment: ["LDCs"],
  "assignment.rule": ["An LDC serves"],
  services: ["Your own servers"],
  geocoding: ["Finding addresses"],
  "geocoding.providers": ["Where to look", "Some of local; census; nominatim, in order. The last two send addresses off this computer."],
  "geocoding.point_columns": ["Headings in the address points"],
  "geocoding.range_columns": ["Headings in the address ranges"],
  demand: ["Rates from population"],
  "demand.population": ["Where people live", "Works out the rate of each POD that has none."],
};

// Such as "Supply, Wave 2, Arrives".
export function fieldName(address) {
  const title = (step, index) => KEYS[address.slice(0, index + 1).filter((one) => typeof one === "string").join(".")]?.[0] ?? plainName(step);
  return address.map((step, index) => (typeof step === "number" ? ` ${step + 1}` : `${index ? ", " : ""}${title(step, index)}`)).join("");
}

// A note that guesses what an unused column is for. `where` is where on the page it can be chosen.
export const withTheGuess = (note, where) => note.replace(/Did you mean "(\w+)"\? If so, .*$/, (_, column) => `If it is the column for "${columnName(column)}", choose it ${where}.`);

// The file's time_zero is the form's Start.
export const withTheStart = (text) => text
  .replace(/with a time_zero a later time such as [\dT:-]+/, "a clock time such as 18:00 if the event has a start before it")
  .replace("set time_zero", "give the event a start")
  .replace(/\btime_zero\b/g, "the start");

export const CHOICES = {
  refuse: "Make no plan",
  share: "Share it out evenly",
  jurisdiction: "Every POD in its jurisdiction",
  best: "Only those where that gains slack",
};

// The map's scripts as one, which adds only the name PlanMap to its page.
const PlanMap = (() => {
"use strict";
const [ALARM, NO_SLACK, PAST] = [{{ alarm | tojson }}, {{ no_slack | tojson }}, {{ past | tojson }}];
{% for part in ("basics", "scale", "answer", "background", "sites", "trips", "chosen", "lists", "moment", "main") %}
{{ asset("map/" ~ part ~ ".js") }}
{% endfor %}
return PlanMap;
})();

// folium's own viewport forbids zooming the page.
document.querySelector('meta[name="viewport"]').content = "width=device-width, initial-scale=1";
const planMap = new PlanMap({{ map }});
planMap.show(JSON.parse(document.getElementById("plan-data").textContent));

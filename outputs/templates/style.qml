<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology">
<renderer-v2 type="RuleRenderer" symbollevels="0" enableorderby="{{ 1 if field else 0 }}">
  <rules key="root">
  {% for rule in rules %}
    <rule key="rule{{ loop.index0 }}" symbol="{{ loop.index0 }}" label="{{ rule.label }}" filter="{{ rule.test }}"/>
  {% endfor %}
  </rules>
  <symbols>
  {% for rule in rules %}
    <symbol name="{{ loop.index0 }}" type="{{ kind }}" alpha="{{ 0.2 if kind == 'fill' else 1 }}">
      <layer class="Simple{{ kind | capitalize }}" enabled="1">
        <Option type="Map">
        {% if kind == "line" %}
          {% set options = {"line_color": rule.color, "line_width": 0.6 * rule.size, "line_style": "dash" if rule.color == alarm or not field else "solid", "joinstyle": "round"} %}
        {% elif kind == "marker" %}
          {% set options = {"color": rule.color, "size": 2 * rule.size, "name": "triangle" if rule.color == alarm else rule.shape, "outline_color": "#ffffff"} %}
        {% else %}
          {% set options = {"color": rule.color, "outline_color": "#000000", "outline_width": 0.5} %}
        {% endif %}
        {% for name, value in options.items() %}
          <Option type="QString" name="{{ name }}" value="{{ value }}"/>
        {% endfor %}
        </Option>
      </layer>
    </symbol>
  {% endfor %}
  </symbols>
  {% if field %}
  <orderby><orderByClause asc="0" nullsFirst="1">{{ field }}</orderByClause></orderby>
  {% endif %}
</renderer-v2>
</qgis>

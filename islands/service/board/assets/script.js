"use strict";
{% include "map.js" %}
{% include "page.js" %}
{% include "find.js" %}
{% include "service.js" %}
{% include "day.js" %}
{% include "actions.js" %}
{% include "drag.js" %}
{% include "start.js" %}

"""Users' EPANET .inp files: reading, checking, describing and editing them."""

"""`python -m steadyhead.api.openapi` prints the API's description. It needs no database."""

import json

from steadyhead.api.app import create_app

if __name__ == "__main__":
    print(json.dumps(create_app().openapi(), indent=2))

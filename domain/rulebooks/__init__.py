"""One folder a rulebook. `built_in` puts them on the shelf."""

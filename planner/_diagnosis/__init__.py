"""Why a basin has no best plan."""

"""Why a step is refused, and what to do instead."""

"""Maximum energy recovery by the pinch design method, steered by remaining problem analysis."""

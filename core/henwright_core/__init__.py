"""The model and its arithmetic. Nothing here touches a file, a clock or a screen."""

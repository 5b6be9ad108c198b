"""Makes the sample files of the guides, with PROJ and none of the plugin's code."""

"""A module or a folder for each public function, which labels the results and adds notes."""

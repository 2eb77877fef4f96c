"""The window around the layouts: docks, tabs, menus, toolbar and status bar."""

import sys

from mirviewer.cli.main import main

sys.exit(main())

import sys

from pkreport.cli import main

sys.exit(main())

from hco_core.cli import main

raise SystemExit(main())

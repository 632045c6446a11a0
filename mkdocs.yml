# `mkdocs build --strict` fails on a dead link, a dead anchor or a page outside the navigation.
site_name: thermofmu
site_dir: build/site
use_directory_urls: false  # so that the site can be read from a folder

theme:
  name: material
  font: false  # the site loads nothing from the network
  palette:
    primary: blue grey
  features: [navigation.tabs, content.code.copy]
extra:
  generator: false
extra_css: [site.css]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
exclude_docs: /tools/
not_in_nav: /units/*.md  # their index lists them
hooks: [docs/tools/site_hooks.py]

markdown_extensions:
  - pymdownx.escapeall
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: null
            filters: ["!^_", "^__(init|getitem)__$"]
            merge_init_into_class: true
            members_order: source
            show_if_no_docstring: true
            show_root_heading: true
            show_source: false
            separate_signature: true
            show_labels: false
            show_signature_annotations: true
            line_length: 90

nav:
  - Start:
      - Overview: README.md
      - first-run.md
      - troubleshooting.md
  - Guides:
      - own-refrigerator.md
      - wiring-a-machine.md
      - writing-a-unit.md
      - studies.md
      - inputs-and-faults.md
      - hardware-in-the-loop.md
  - Machines:
      - machines/README.md
      - machines/refrigerator.md
      - machines/compressor.md
      - machines/compressor-maps.md
      - machines/resolved-compressors.md
      - machines/expansion-devices.md
      - machines/engine.md
      - machines/small-machines.md
      - machines/tanks.md
      - machines/tank-venting.md
      - machines/gas-equilibrium.md
      - machines/dryer.md
      - machines/column.md
  - Other tools:
      - vendor-fmus.md
      - export.md
      - native.md
      - fmus.md
      - repository/adapters/openmodelica/README.md
      - repository/adapters/simulink/README.md
  - Reference:
      - commands.md
      - scenarios.md
      - results.md
      - units/README.md
      - fluids.md
      - equations-of-state.md
      - Python API:
          - What is public: api.md
          - api/running.md
          - api/model.md
          - api/fluids.md
          - api/physics.md
          - api/refrigeration.md
  - Validation:
      - Summary: validation.md
      - validation/refrigeration.md
      - validation/compressors.md
      - validation/engines.md
      - validation/small-machines.md
      - validation/tanks.md
      - validation/process.md
      - validation/fluids.md
      - validation/tools.md
      - performance.md
      - endurance.md
  - Development:
      - repository/CONTRIBUTING.md
      - architecture.md

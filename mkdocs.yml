# `make docs` builds this site in out/site.
site_name: bayes-extremes
site_description: Bayesian extremes for structural reliability, on PyMC
site_dir: out/site
use_directory_urls: false # so that the pages open from the disk
strict: true
hooks: [docs/_site.py]
validation:
  omitted_files: info # pages that other pages lead to, such as each case study's results
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: readthedocs
  highlightjs: false # Pygments colours the code, so that the pages fetch nothing
  navigation_depth: 2

markdown_extensions:
  - tables
  - pymdownx.highlight: { noclasses: true }
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 3 }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            filters: ["!^_"]
            inherited_members: true
            members_order: source
            merge_init_into_class: true
            show_bases: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false

# docs/_site.py appends the API reference.
nav:
  - Home: README.md
  - Getting started:
      - docs/tutorials/design-strength.md
      - docs/tutorials/design-load.md
      - docs/tutorials/remaining-life.md
      - docs/from-pyextremes.md
      - docs/upgrading.md
      - docs/glossary.md
  - Your data:
      - docs/input-files.md
      - docs/downloaded-records.md
      - docs/load-records.md
  - Strength:
      - docs/strength.md
      - docs/parts.md
  - Loads:
      - docs/loads.md
      - docs/tails.md
      - docs/networks.md
      - docs/arrivals.md
      - docs/paper-loads.md
  - Fatigue:
      - docs/life.md
      - docs/fatigue.md
      - docs/rainflow.md
      - docs/damage.md
  - Reliability:
      - docs/reliability.md
      - docs/several-loads.md
      - docs/limit-states.md
      - docs/safety-in-time.md
  - Continuous loads:
      - docs/processes.md
      - docs/spectra.md
      - docs/quadratic-processes.md
      - docs/crests-and-marks.md
      - docs/fields.md
  - For every analysis:
      - docs/formats.md
      - models/README.md
      - docs/batches.md
      - docs/fits.md
      - docs/distributions.md
  - Evidence:
      - docs/validation.md
      - docs/benchmarks.md
      - case_studies/README.md
      - docs/papers.md
  - For contributors:
      - CONTRIBUTING.md
      - docs/architecture.md

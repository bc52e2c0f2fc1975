site_name: tdroute
site_description: Vehicle routing on road networks where travel times and best paths change with the hour
use_directory_urls: false  # so that the site opens from a folder too

theme:
  name: material
  font: false  # web fonts would need the network
  features: [content.code.copy, navigation.footer, navigation.sections]

extra_css: [site.css]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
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
          paths: [.]
          options:
            docstring_style: google
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_if_no_docstring: true
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            signature_crossrefs: true

nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - Concepts:
      - variants.md
      - maps.md
      - timed-rules.md
      - traffic.md
      - methods.md
      - glossary.md
  - Guides:
      - addresses.md
      - python.md
      - shipments.md
      - fleets.md
      - balance.md
      - locks.md
      - soft-limits.md
      - simulation.md
      - on-time.md
      - replanning.md
      - zones.md
      - vroom.md
      - routes.md
      - prepared-maps.md
      - paths.md
      - large-problems.md
      - cluster.md
  - Reference:
      - commands.md
      - tables.md
      - plans.md
      - api.md
      - limits.md
      - papers.md
      - architecture.md
  - Benchmarks:
      - benchmarks.md
      - benchmarks/traffic.md
      - benchmarks/variants.md
      - benchmarks/scale.md
      - benchmarks/search.md
      - benchmarks/papers.md
      - benchmarks/paths.md

# These run the sparql-advisor that npm has installed in the project or globally. To build one from this
# repository would need Rust.
- id: sparql-advisor-check
  name: sparql-advisor check
  description: Fails if a query has an error, and shows what is slow.
  entry: npm exec --no -- sparql-advisor check
  language: system
  files: '(?i)\.(rq|ru|sparql)$'
  require_serial: true
- id: sparql-advisor-fix
  name: sparql-advisor fix
  description: Applies the proven rewrites.
  entry: npm exec --no -- sparql-advisor fix --write
  language: system
  files: '(?i)\.(rq|ru|sparql)$'
  require_serial: true
- id: sparql-advisor-format
  name: sparql-advisor format
  description: Lays queries out.
  entry: npm exec --no -- sparql-advisor format --write
  language: system
  files: '(?i)\.(rq|ru|sparql)$'
  require_serial: true

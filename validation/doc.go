// Package validation holds the statistical tests: whole runs, set beside independent references.
// docs/reference/validation.md has their results.
package validation

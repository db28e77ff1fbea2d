// Package validation holds the statistical tests: whole runs, set beside independent references.
// docs/validation.md has their results.
package validation

// Package systems has the tests that take a chemist's files from an input to a built system.
package systems

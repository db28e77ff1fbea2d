package remote

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/json"
	"encoding/pem"
	"errors"
	"os"
	"path/filepath"
	"time"

	"github.com/spex/spex/internal/formats/text"
)

// JoinFile is in the folder of a run that listens.
const JoinFile = "join.json"

// Certificates name a role, not a host: a run talks to workers only, and they to it only.
const runRole, workerRole = "run.spex", "worker.spex"

// identity is in PEM.
type identity struct {
	Authority   string `json:"authority"`
	Certificate string `json:"certificate"`
	Key         string `json:"key"`
}

// invitation is the join file.
type invitation struct {
	Address        string  `json:"address"`
	TimeoutSeconds float64 `json:"timeout_seconds"`
	identity
}

// newIdentities makes an authority that signs these two and is then forgotten.
func newIdentities() (run, worker identity, err error) {
	certificate := func(name string) *x509.Certificate {
		// The clocks of nodes may differ.
		return &x509.Certificate{Subject: pkix.Name{CommonName: name}, NotBefore: time.Now().AddDate(0, 0, -7), NotAfter: time.Now().AddDate(10, 0, 0)}
	}
	encode := func(kind string, der []byte, failure error) string {
		err = errors.Join(err, failure)
		return string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}))
	}
	public, signer, _ := ed25519.GenerateKey(nil) // the system's randomness never fails
	authority := certificate("spex " + rand.Text())
	authority.IsCA = true
	authority.BasicConstraintsValid = true
	authority.KeyUsage = x509.KeyUsageCertSign
	signed, failure := x509.CreateCertificate(rand.Reader, authority, authority, public, signer)
	root := encode("CERTIFICATE", signed, failure)
	issue := func(role string) identity {
		public, private, _ := ed25519.GenerateKey(nil)
		leaf := certificate(role)
		leaf.DNSNames = []string{role}
		leaf.ExtKeyUsage = []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth, x509.ExtKeyUsageClientAuth}
		signed, signingFailure := x509.CreateCertificate(rand.Reader, leaf, authority, public, signer)
		key, keyFailure := x509.MarshalPKCS8PrivateKey(private)
		return identity{root, encode("CERTIFICATE", signed, signingFailure), encode("PRIVATE KEY", key, keyFailure)}
	}
	run = issue(runRole)
	worker = issue(workerRole)
	return run, worker, err
}

// config serves both as server and as client, towards peers of one role.
func (id identity) config(peerRole string) (*tls.Config, error) {
	pair, err := tls.X509KeyPair([]byte(id.Certificate), []byte(id.Key))
	if err != nil {
		return nil, err
	}
	roots := x509.NewCertPool()
	if !roots.AppendCertsFromPEM([]byte(id.Authority)) {
		return nil, errors.New("the certificate authority is not a valid certificate")
	}
	return &tls.Config{
		MinVersion: tls.VersionTLS13, Certificates: []tls.Certificate{pair}, NextProtos: []string{"h2"},
		RootCAs: roots, ServerName: peerRole, ClientCAs: roots, ClientAuth: tls.RequireAndVerifyClientCert,
		VerifyConnection: func(s tls.ConnectionState) error { return s.PeerCertificates[0].VerifyHostname(peerRole) },
	}, nil
}

// write makes a file that only its owner can read, and that appears whole.
func (v invitation) write(path string) error {
	file, err := os.CreateTemp(filepath.Dir(path), ".join")
	if err != nil {
		return err
	}
	encoder := json.NewEncoder(file)
	encoder.SetIndent("", "  ")
	err = errors.Join(encoder.Encode(v), file.Close())
	if err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		_ = os.Remove(file.Name())
	}
	return err
}

func readInvitation(path string) (v invitation, config *tls.Config, err error) {
	content, err := text.ReadFile(path, 1<<20)
	if err != nil {
		return v, nil, &text.Error{File: path, Cause: err.Error() + "; a run has this file while it is running with --listen"}
	}
	err = json.Unmarshal(content, &v)
	if err == nil {
		config, err = v.config(runRole)
	}
	if err == nil && (v.Address == "" || !(v.TimeoutSeconds > 0)) {
		err = errors.New("it has no address or no timeout")
	}
	if err != nil {
		return v, nil, &text.Error{File: path, Cause: "this is not a join file: " + err.Error()}
	}
	return v, config, nil
}

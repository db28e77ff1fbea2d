package openmm

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/internal/testkit"
)

// onMachineWith leaves only the given programs on the path, each a line of sh.
func onMachineWith(t *testing.T, programs map[string]string) {
	dir := t.TempDir()
	for name, line := range programs {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte("#!/bin/sh\n"+line+"\n"), 0o700))
	}
	t.Setenv("PATH", dir)
	t.Setenv("ROCM_PATH", dir)
}

func nvidia(version, capabilities string) map[string]string {
	return map[string]string{"nvidia-smi": `[ -z "$1" ] && echo "| NVIDIA-SMI 550.54.15  Driver Version: 550.54.15  CUDA Version: ` +
		version + `  |" || printf "` + capabilities + `"`}
}

func TestSetupTakesTheBuildThatTheDriverRuns(t *testing.T) {
	for _, c := range []struct {
		programs    map[string]string
		asked, want string
	}{
		{nvidia("12.4", `8.0\n`), "auto", "[openmm[cuda12]>=8.6,<9 nvidia-cuda-nvrtc-cu12<12.5 numpy scipy]"},
		{nvidia("13.0", `9.0\n`), "auto", "[openmm[cuda13]>=8.6,<9 nvidia-cuda-nvrtc<13.1 numpy scipy]"},
		{nvidia("13.0", `9.0\n7.0\n`), "auto", "[openmm[cuda12]>=8.6,<9 numpy scipy]"},
		{nvidia("11.8", `8.0\n`), "auto", "the driver runs CUDA 11.8"},
		{map[string]string{"nvidia-smi": "exit 9", "hipconfig": "echo 6.2.41133-dd7f95766"}, "auto", "openmm[hip6]"},
		{map[string]string{"hipconfig": "echo 5.7.1"}, "auto", "no build for ROCm 5"},
		{nil, "auto", "found no GPU"},
		{nil, "HIP7", "openmm[hip7]"},
		{nil, "cuda", "the builds are cuda12, cuda13, hip6, hip7"},
	} {
		onMachineWith(t, c.programs)
		requirements, err := Extras{GPU: c.asked}.requirements(t.Context())
		assert.Contains(t, fmt.Sprint(requirements, err), c.want)
	}
}

func TestSetupOnAnOldGlibcTakesTheLastOpenMMThatPipHasForIt(t *testing.T) {
	for _, c := range []struct {
		cuda   string
		extras Extras
		want   string
	}{
		{"12.4", Extras{GPU: "auto"}, "[openmm==8.3.1 openmm-cuda-12==8.3.1 nvidia-cuda-nvrtc-cu12<12.5 numpy scipy]"},
		{"13.0", Extras{GPU: "auto", Packages: []string{"tblite"}}, "[openmm==8.3.1 openmm-cuda-12==8.3.1 numpy scipy ase tblite]"},
		{"13.0", Extras{GPU: "hip6"}, "openmm-hip-6==8.3.1"},
		{"13.0", Extras{GPU: "cuda13"}, "only for glibc 2.34 or later"},
		{"13.0", Extras{Packages: []string{"tblite"}}, "[openmm>=8.1,<9 numpy scipy ase tblite]"},
	} {
		programs := nvidia(c.cuda, `9.0\n`)
		programs["getconf"] = "echo glibc 2.28"
		onMachineWith(t, programs)
		requirements, err := c.extras.requirements(t.Context())
		assert.Contains(t, fmt.Sprint(requirements, err), c.want)
	}
}

func TestSetupAddsASEToOtherPackages(t *testing.T) {
	onMachineWith(t, map[string]string{"getconf": "echo glibc 2.34"})
	requirements, err := Extras{Packages: []string{"tblite", "mace-torch==0.3.6"}}.requirements(t.Context())
	require.NoError(t, err)
	assert.Equal(t, []string{"openmm>=8.6,<9", "numpy", "scipy", "ase", "tblite", "mace-torch==0.3.6"}, requirements)
	_, err = Extras{Packages: []string{"--gpu"}}.requirements(t.Context())
	assert.ErrorContains(t, err, "is not a package")
}

func TestAMissingPlatformIsExplainedWithOpenMMsReason(t *testing.T) {
	plugins := t.TempDir()
	t.Setenv("OPENMM_PLUGIN_DIR", plugins)
	recipe := alanineRecipe(t)
	recipe.Platform.Name = "CUDA"
	_, err := recipe.Build(t.Context(), testkit.Python(t))
	require.Error(t, err)
	assert.Regexp(t, "has no CUDA; it has Reference. No plugin for it has failed.*spex setup --gpu", err.Error())

	require.NoError(t, os.WriteFile(filepath.Join(plugins, "libOpenMMCUDA.so"), []byte("no library"), 0o600))
	_, err = Extras{GPU: "cuda12"}.TryGPU(t.Context(), testkit.Python(t))
	require.Error(t, err)
	assert.Regexp(t, "OpenMM says: Error loading library .*libOpenMMCUDA.so", err.Error())
}

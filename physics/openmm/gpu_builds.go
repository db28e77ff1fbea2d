package openmm

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// gpuBuilds are the extras of OpenMM's package.
var gpuBuilds = []string{"cuda12", "cuda13", "hip6", "hip7"}

// gpuBuild is one of them.
type gpuBuild struct {
	name string
	// compiler, if set, holds NVIDIA's to the driver's version: a driver cannot load what a newer one has made.
	compiler string
	// old says that the build is that of lastForOldGlibc.
	old bool
}

func (b gpuBuild) platform() string { return strings.ToUpper(strings.TrimRight(b.name, "0123456789")) }

func (b gpuBuild) requirements() []string {
	requirements := []string{"openmm[" + b.name + "]" + recentOpenMM}
	if b.old {
		// That version does not pin its plugin, which must match it.
		plugin := "openmm-" + strings.ToLower(b.platform()) + "-" + b.name[len(b.platform()):]
		requirements = []string{"openmm" + lastForOldGlibc, plugin + lastForOldGlibc}
	}
	if b.compiler != "" {
		requirements = append(requirements, b.compiler)
	}
	return requirements
}

func chooseBuild(ctx context.Context, asked string) (gpuBuild, error) {
	asked = strings.ToLower(asked)
	build, err := fittingBuild(ctx, asked)
	if err != nil || !hasOldGlibc(ctx) {
		return build, err
	}
	if build.name == "cuda13" && asked == "auto" {
		build = gpuBuild{name: "cuda12"} // a newer driver runs it too
	}
	if build.name != "cuda12" && build.name != "hip6" {
		return gpuBuild{}, fmt.Errorf("pip has the build %s only for glibc 2.34 or later, and this machine's is older. "+
			`Take --gpu=cuda12 or hip6, or platform = "OpenCL", or use `+"`conda install -c conda-forge openmm`", build.name)
	}
	build.old = true
	return build, nil
}

func fittingBuild(ctx context.Context, asked string) (gpuBuild, error) {
	if slices.Contains(gpuBuilds, asked) {
		return gpuBuild{name: asked}, nil
	}
	names := strings.Join(gpuBuilds, ", ")
	if asked != "auto" {
		return gpuBuild{}, fmt.Errorf("--gpu=%s is not a build of OpenMM; the builds are %s", asked, names)
	}
	if major, minor := versionIn(outputOf(ctx, "nvidia-smi"), `CUDA(?: UMD)? Version *: *`); major > 0 {
		return cudaBuild(major, minor, outputOf(ctx, "nvidia-smi", "--query-gpu=compute_cap", "--format=csv,noheader"))
	}
	rocm, _ := os.ReadFile(filepath.Join(cmp.Or(os.Getenv("ROCM_PATH"), "/opt/rocm"), ".info", "version")) // hipconfig may tell instead
	if major, _ := versionIn(cmp.Or(string(rocm), outputOf(ctx, "hipconfig", "--version")), `^`); major > 0 {
		if build := fmt.Sprint("hip", major); slices.Contains(gpuBuilds, build) {
			return gpuBuild{name: build}, nil
		}
		return gpuBuild{}, fmt.Errorf(`OpenMM has no build for ROCm %d; platform = "OpenCL" needs none`, major)
	}
	return gpuBuild{}, fmt.Errorf("found no GPU: neither nvidia-smi nor ROCm reports a driver. "+
		`For the GPUs of other machines name a build, as in --gpu=cuda12; there are %s. platform = "OpenCL" needs none`, names)
}

// cudaBuild takes the newest CUDA that the driver runs, and a line for each GPU with its compute capability.
func cudaBuild(major, minor int, capabilities string) (gpuBuild, error) {
	const oldestInCUDA13 = 7.5
	tooOldFor13 := slices.ContainsFunc(strings.Fields(capabilities), func(word string) bool {
		capability, err := strconv.ParseFloat(word, 64)
		return err == nil && capability < oldestInCUDA13
	})
	switch {
	case major < 12:
		return gpuBuild{}, fmt.Errorf(`the driver runs CUDA %d.%d, and OpenMM's builds need 12; platform = "OpenCL" needs none`, major, minor)
	case major == 12:
		return gpuBuild{name: "cuda12", compiler: fmt.Sprintf("nvidia-cuda-nvrtc-cu12<12.%d", minor+1)}, nil
	case tooOldFor13:
		return gpuBuild{name: "cuda12"}, nil
	case major == 13:
		return gpuBuild{name: "cuda13", compiler: fmt.Sprintf("nvidia-cuda-nvrtc<13.%d", minor+1)}, nil
	}
	return gpuBuild{name: "cuda13"}, nil
}

// versionIn is zero if the text has none after the pattern.
func versionIn(text, after string) (major, minor int) {
	if found := regexp.MustCompile(after + `(\d+)\.(\d+)`).FindStringSubmatch(text); found != nil {
		major, _ = strconv.Atoi(found[1]) // they are digits
		minor, _ = strconv.Atoi(found[2])
	}
	return major, minor
}

// outputOf is empty if the program is missing or fails.
func outputOf(ctx context.Context, program string, arguments ...string) string {
	limited, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	output, err := exec.CommandContext(limited, program, arguments...).Output()
	if err != nil {
		return ""
	}
	return string(output)
}

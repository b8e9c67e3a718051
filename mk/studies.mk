# The figures of docs/hardware.md, from the example jobs.

STUDIES := protocols split phase_bits csi baselines
PLOT_protocols := --x protocol --where snr_db=15
PLOT_phase_bits := --x phase_bits --schemes qn-bpc
PLOT_csi := --x csi_error --schemes qn-bpc

.PHONY: studies run-studies

studies: ## run the examples of protocols, phases and CSI, and draw them into docs/figures
	@scripts/setup.sh build python
	+@$(AGAIN) run-studies

run-studies: $(BUILD)/starcomp $(VENV)/analysis
	@mkdir -p $(BUILD)/studies
	@set -e; $(foreach name,$(STUDIES), \
	    $(MPIRUN) $(BUILD)/starcomp run jobs/examples/$(name).ini -o $(BUILD)/studies/$(name).h5; \
	    $(VENV)/bin/starcomp-analyze plot $(BUILD)/studies/$(name).h5 $(PLOT_$(name)) \
	        -o docs/figures/$(name).png --overwrite;)

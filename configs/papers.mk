# The five papers' experiments: make paper-1 ... paper-5, with SIZE=quick (the default) or SIZE=full.
# Each generates what can be generated, runs what is missing, and writes its tables to out/SIZE/paper-N/.

SIZE ?= quick
FORMAT ?= markdown
ifeq ($(filter $(SIZE),quick full),)
$(error SIZE must be quick or full)
endif
# $(call sized,QUICK,FULL)
sized = $(if $(filter full,$(SIZE)),$(2),$(1))
HERE = out/$(SIZE)/$@
SUFFIX = $(subst markdown,md,$(subst latex,tex,$(subst text,txt,$(FORMAT))))
# $(call generate,FOLDER,ARGUMENTS)
generate = $(CSPRUN) generate $(2) --out $(HERE)/instances/$(1) > /dev/null
batch = $(CSPRUN) batch --jobs $(JOBS) --out $(HERE)/rows.csv
report = $(CSPRUN) report $(HERE)/rows.csv
# $(call table,FILE,FLAGS)
table = $(report) --format $(FORMAT) --out $(HERE)/$(1).$(SUFFIX) $(2)
expect = $(if $(wildcard $(CORPUS)/answers.csv),--expect "$(CORPUS)/answers.csv")

.PHONY: papers paper-1 paper-2 paper-3 paper-4 paper-5 published results

papers: paper-1 paper-2 paper-3 paper-4 paper-5

published:
	@test -d "$(CORPUS)/classic" || { echo "This needs published instances: give CORPUS=DIR (see docs/papers.md)." >&2; exit 2; }

INSTANCES_1 := --table instances --config dom/wdeg --config 'h*' --config 'aged *' --config fully-assigned
paper-1: build published
	@mkdir -p $(HERE)/instances/rlfap $(HERE)/instances/driver
	cp -f "$(CORPUS)"/classic/rlfap/graph[0-9]* $(foreach name,2-f25 3-f10 3-f11 11 11-f8 11-f9 11-f10 11-f11,"$(CORPUS)"/classic/rlfap/scen$(name).*) $(HERE)/instances/rlfap
	cp -f "$(CORPUS)"/classic/driver/* $(HERE)/instances/driver
	for pair in 2-9 2-10 3-10 3-11 4-10; do $(call generate,langford,langford --copies $${pair%-*} --numbers `echo $$pair | cut -c3-`); done
	for order in 6 7; do $(call generate,colouring,mycielski --order $$order --colours 4); done
	$(call generate,random,model-rb --variables 30 --forced --count $(call sized,4,20))
	$(call generate,random,geometric --variables 50 --values 20 --distance 0.4 --tightness 0.25 --count $(call sized,3,10))
	$(batch) $(HERE)/instances --config configs/paper-1.toml --time-limit $(call sized,5,20) $(expect)
	$(call table,table-1,$(INSTANCES_1) --family rlfap)
	$(call table,table-2,$(INSTANCES_1) --family driver --family langford)
	$(call table,table-3,$(INSTANCES_1) --family colouring)
	$(call table,table-4,$(INSTANCES_1) --family random)
	$(call table,summary,--table summary --group-by family --time-column search_time)
	@cat $(HERE)/table-1.$(SUFFIX)

# The paper's families are MiniZinc models. Here a family is an XCSP3 model: the first word of a file's name.
BLOCKS := --group-by restarts,last_conflict
RIVALS := $(foreach name,abs chs ca.cd crbs frba,--config '$(name) *')
paper-2: build published
	for file in "$(CORPUS)"/xcsp3/csp/*; do \
		family=$(HERE)/instances/$$(basename "$$file" | sed 's/[-_.0-9].*//'); mkdir -p $$family; cp -f "$$file" $$family; done
	$(batch) $(HERE)/instances --config configs/paper-2.toml --time-limit $(call sized,0.2,3)
	$(call table,table-1,$(BLOCKS) --config 'f*')
	$(call table,table-2,$(BLOCKS) $(RIVALS))
	$(call table,table-3,--table families $(RIVALS) --where last_conflict=5 --where 'restarts=geo*')
	$(call table,table-4,--table pairwise $(BLOCKS) $(RIVALS))
	$(call table,table-5,$(BLOCKS) $(RIVALS) --per-family 2)
	@cat $(HERE)/table-2.$(SUFFIX)

# The paper prints the tightness of two classes as the share allowed: 0.631 and 0.66 are 0.369 and 0.34 here.
COUNT_3 = --satisfiable --count $(call sized,10,100)
COMPOSED := composed --variables 75 --values 10 --density 0.216 --tightness 0.05 --satellite-variables 8 --satellite-values 10 \
	--satellite-density 0.786 --satellite-tightness 0.55 --link-tightness 0.05
REDUCTION := --table reduction --baseline '* lex' --time-column search_time
paper-3: build
	$(call generate,random/50-10-0.38-0.2,model-b --variables 50 --values 10 --density 0.38 --tightness 0.2 --satisfiable --count $(call sized,4,50))
	$(call generate,random/50-10-0.184-0.369,model-b --variables 50 --values 10 --density 0.184 --tightness 0.369 --satisfiable --count $(call sized,10,100))
	$(call generate,random/30-8-0.266-0.34,model-b --variables 30 --values 8 --density 0.266 --tightness 0.34 --satisfiable --count $(call sized,10,100))
	for holes in 67 74; do $(call generate,structured/quasigroup-$$holes,qwh --order 10 --holes $$holes --balanced --count $(call sized,10,100)); done
	for links in 0.012 0.104; do $(call generate,structured/composed-$$links,$(COMPOSED) --link-density $$links $(COUNT_3)); done
	$(batch) $(HERE)/instances/random --config configs/paper-3.toml
	$(batch) $(HERE)/instances/structured --config configs/paper-3-structured.toml
	$(call table,table-1,$(REDUCTION) --family '50-10-0.38*' --config '* lex' --config '*vo*' --group-by var)
	$(call table,table-2,$(REDUCTION) --family 'quasigroup*' --config '* lex' --config '*vo' --group-by family)
	$(call table,table-3,$(REDUCTION) --family 'composed*' --config '* lex' --config '*vo' --group-by family)
	$(call table,table-4,$(REDUCTION) --family '50-10-0.184*' --config '* lex' --config '*vo*' --group-by var)
	$(call table,table-5,$(REDUCTION) --where var=dom/wdeg --config '* lex' --config '*vo' --config '* promise' --config '* full*' --group-by family)
	$(call table,small-class,$(REDUCTION) --family '30-8*' --config '* lex' --config '*vo' --group-by var)
	@cat $(HERE)/table-1.$(SUFFIX)

# As in the paper, the time that making tables takes is left out. The limits are far shorter, and so is the least difference.
# Each consistency has its own families, as in the paper: RNIC settles few of POAC's.
CAMPAIGN_POAC = "$(CORPUS)/classic" $(HERE)/instances/poac --config configs/paper-4.toml --time-limit $(call sized,0.5,5) $(expect)
CAMPAIGN_RNIC = $(HERE)/instances/rnic --config configs/paper-4-rnic.toml --time-limit $(call sized,1,5) $(expect)
rerun = $(CSPRUN) batch --jobs $(JOBS) --censored $(HERE)/rows.csv --out $(HERE)/reruns.csv
POAC := --config 'POAC *' --time-column search_time
RNIC := --config 'RNIC *' --time-column search_time
RANKING = --table ranking --min-difference 0.01 --reruns $(HERE)/reruns.csv
paper-4: build published
	$(call generate,poac/bqwh-15-106,qwh --order 15 --holes 106 --balanced --count $(call sized,5,30))
	$(call generate,poac/bqwh-18-141,qwh --order 18 --holes 141 --balanced --count $(call sized,5,30))
	$(call generate,rnic/bqwh-10-67,qwh --order 10 --holes 67 --balanced --count $(call sized,2,10))
	for degree in 13 14 15 16 17 18 19 20; do $(call generate,rnic/dubois,dubois --degree $$degree); done
	for pair in 4-3 5-3 6-3 4-4 5-4; do $(call generate,rnic/colouring,mycielski --order $${pair%-*} --colours $${pair##*-}); done
	for family in composed dimacs other; do \
		mkdir -p $(HERE)/instances/rnic/$$family; cp -f "$(CORPUS)"/classic/$$family/* $(HERE)/instances/rnic/$$family; done
	$(batch) $(CAMPAIGN_POAC)
	$(batch) $(CAMPAIGN_RNIC)
	$(rerun) $(CAMPAIGN_POAC)
	$(rerun) $(CAMPAIGN_RNIC)
	$(call table,table-1,$(POAC) $(RANKING))
	$(call table,table-1-by-family,$(POAC) $(RANKING) --group-by family)
	$(call table,tables-2-to-4,$(POAC) --table completions)
	$(call table,ranking-of-rnic,$(RNIC) $(RANKING))
	$(call table,tables-5-to-7,$(RNIC) --table completions)
	$(report) $(POAC) --plot cactus --out $(HERE)/figure-1.png
	$(report) $(RNIC) --plot cactus --out $(HERE)/figure-2.png
	@cat $(HERE)/table-1.$(SUFFIX) $(HERE)/ranking-of-rnic.$(SUFFIX)

# Promise is exact, but for the random order, whose tree branches on variables too: that one is probed.
promise = $(CSPRUN) promise $(HERE)/instances --jobs $(JOBS) --out $(HERE)/rows.csv --runs $(call sized,3,7) --time-limit 60
paper-5: build
	for digit in 0 1 2 3 4 5 6 7 8 9; do \
		$(call generate,tightness-0.3$$digit,model-b --variables 15 --values 10 --density 0.7 --tightness 0.3$$digit --count $(call sized,4,20)); done
	$(promise) --config configs/paper-5.toml --exact
	$(promise) --var random
	$(call table,table,--table promise)
	$(report) --plot promise --out $(HERE)/figure-2.png
	$(report) --plot cost --out $(HERE)/figure-3.png
	$(report) --plot correlation --out $(HERE)/figure-4.png
	@echo "The figures are in $(HERE)."

# Keep the full runs and `make field` in results/, with their rows compressed.
results:
	for paper in out/full/paper-*; do \
		kept=results/$$(basename $$paper); rm -rf $$kept; mkdir -p $$kept; cp $$paper/*.* $$kept; xz $$kept/*.csv; done
	if test -f out/field.png; then cp out/field.png results/field/cactus.png; xz -c out/field.csv > results/field/rows.csv.xz; fi

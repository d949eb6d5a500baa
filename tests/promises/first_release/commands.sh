# Every command and flag of release 1b7f57d. They must run unchanged on every later one.
set -eux
islands --version
islands compile
islands generate --customers 12 --seed 2 --layout clustered --long-routes --output day.txt
islands config --preset paper --config "$1" --set seed=4 > all.yaml
problem="--capacity 700 --vehicles 5 --objective vehicles --vehicle-cost 3 --rounding nearest --speed 60 --encoding cp1252"
search="--iterations 5 --target 1 --islands 2 --seed 2 --checkpoint run.checkpoint --quiet --preset default --set restart.after=9"
islands solve day.txt --time-limit 60 $search $problem --config all.yaml --output plan.sol --output plan.json
islands-dimacs day.txt 60 $search $problem --config "$1" --initial plan.sol --output plan.csv
islands check day.txt plan.json $problem --preset paper --config all.yaml --set seed=1
printf 'id\nd\na\n' > two.csv
printf '0,1\n2,0\n' > roads.csv
islands solve two.csv --matrix roads.csv
islands bench day.txt --run short --seeds 1 --time-limit 60 --time-factor 2 --passmark 4000 --reference best --cores 1 \
    --output bench --set configurations.short.iterations=3
islands fetch --help | grep -e --source | grep -e --output

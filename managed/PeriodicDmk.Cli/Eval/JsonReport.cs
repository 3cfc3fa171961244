using System.Numerics;
using System.Text.Json;
using PeriodicDmk.IO;

namespace PeriodicDmk.Cli.Eval;

/// <summary>A frame's report for programs. Keys may be added, but none is ever renamed or dropped.</summary>
internal static class JsonReport
{
    public static void Write(Utf8JsonWriter json, Report report)
    {
        Evaluation evaluation = report.Evaluation;
        (Problem problem, Round round) = (evaluation.Problem, evaluation.Fastest);
        json.WriteNumber("frame", report.Frame);
        json.WriteNumber("dimension", problem.Dimension);
        json.WriteString("boundaries", problem.BoundaryName);
        WriteArray(json, "pbc", Cells.Periodic(problem.Structure.Cell), json.WriteBooleanValue);
        json.WriteNumber("count", problem.Structure.WholeCount);
        json.WriteNumber("target_count", problem.CountAllTargets());
        if (problem.Structure.SetCount is int sets)
        {
            json.WriteNumber("sets", sets);
        }

        json.WriteString("units", problem.Units.Name);
        json.WriteString("length_unit", problem.Units.Length is "" ? null : problem.Units.Length);
        json.WriteBoolean("has_dipoles", problem.Structure.HasDipoles);
        json.WriteNumber("screening", problem.Screening);
        json.WriteNumber("tolerance", evaluation.Options.Tolerance);
        WriteResults(json, report);
        json.WriteString("cpu_level", NativeRuntime.CpuLevel);

        json.WriteStartObject("seconds");
        json.WriteNumber("setup", round.Setup.TotalSeconds);
        json.WriteNumber("evaluate", round.Evaluate.TotalSeconds);
        json.WriteEndObject();

        json.WriteStartObject("plan");
        WritePlan(json, round.Plan);
        json.WriteNumber("ranks", problem.Team?.Ranks.Size ?? 1);
        json.WriteString("far_field", evaluation.Options.FarField == FarField.Finufft ? "finufft" : "builtin");
        json.WriteEndObject();
    }

    private static void WriteResults(Utf8JsonWriter json, Report report)
    {
        Evaluation evaluation = report.Evaluation;
        (Problem problem, EvaluationResult[] totals) = (evaluation.Problem, evaluation.Fastest.Totals);
        if (evaluation.Energies is [])
        {
            json.WriteNull("energy");
        }
        else
        {
            WritePerSet(json, problem, "energy", set => json.WriteNumberValue(totals[set].Energy));
        }

        WritePerSet(json, problem, "net_charge", set => WriteValue(json, totals[set].NetCharge, problem.IsComplex));
        if (evaluation.Results.Virial is { IsEmpty: false } virials)
        {
            WritePerSet(
                json, problem, "virial",
                set => WriteMatrix(json, virials.Share(set, problem.Sets).Span, problem.Dimension));
        }

        if (SlabProfile.Of(problem.OfSet(0)) is SlabProfile first)
        {
            SlabProfile Slab(int set) => set == 0 ? first : SlabProfile.Of(problem.OfSet(set))!;
            WriteArray(json, "normal", first.Normal, json.WriteNumberValue);
            WritePerSet(json, problem, "dipole", set => json.WriteNumberValue(Slab(set).Dipole));
            WritePerSet(json, problem, "potential_step", set => json.WriteNumberValue(Slab(set).Step));
        }

        json.WriteNumber("coincident_pairs", totals[0].CoincidentPairs);
        if (report.Madelung is Madelung madelung)
        {
            json.WriteStartObject("madelung");
            json.WriteNumber("constant", madelung.Constant);
            json.WriteNumber("distance", madelung.Distance);
            json.WriteString("convention", Madelung.Convention);
            json.WriteEndObject();
        }

        if (report.Check is EwaldCheck check)
        {
            json.WriteStartObject("check");
            json.WriteNumber("sample", check.SampleSize);
            foreach ((string name, double error) in check.Errors)
            {
                json.WriteNumber(name, error);
            }

            json.WriteEndObject();
        }
    }

    /// <summary>Writes one value, or for sets of charges an array of them.</summary>
    private static void WritePerSet(Utf8JsonWriter json, Problem problem, string name, Action<int> writeValue)
    {
        json.WritePropertyName(name);
        if (problem.Structure.SetCount is not int sets)
        {
            writeValue(0);
            return;
        }

        json.WriteStartArray();
        for (int set = 0; set < sets; set++)
        {
            writeValue(set);
        }

        json.WriteEndArray();
    }

    private static void WriteArray<T>(Utf8JsonWriter json, string name, IEnumerable<T> values, Action<T> writeValue)
    {
        json.WriteStartArray(name);
        foreach (T value in values)
        {
            writeValue(value);
        }

        json.WriteEndArray();
    }

    private static void WriteValue(Utf8JsonWriter json, Complex value, bool isComplex)
    {
        if (!isComplex)
        {
            json.WriteNumberValue(value.Real);
            return;
        }

        json.WriteStartObject();
        json.WriteNumber("re", value.Real);
        json.WriteNumber("im", value.Imaginary);
        json.WriteEndObject();
    }

    private static void WriteMatrix(Utf8JsonWriter json, ReadOnlySpan<double> matrix, int dimension)
    {
        json.WriteStartArray();
        for (int row = 0; row < dimension; row++)
        {
            json.WriteStartArray();
            foreach (double entry in matrix.Slice(row * dimension, dimension))
            {
                json.WriteNumberValue(entry);
            }

            json.WriteEndArray();
        }

        json.WriteEndArray();
    }

    private static void WritePlan(Utf8JsonWriter json, SolverPlan plan)
    {
        json.WriteNumber("cutoff", plan.Cutoff);
        json.WriteNumber("leaf_size", plan.LeafSize);
        json.WriteNumber("levels", plan.Levels);
        WriteArray(json, "grid", plan.Grid, json.WriteNumberValue);
        json.WriteNumber("images", plan.ImageCount);
        json.WriteNumber("threads", plan.Threads);
        json.WriteNumber("memory", plan.EstimatedMemory);
    }
}

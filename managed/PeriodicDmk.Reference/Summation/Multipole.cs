using System.Numerics;

namespace PeriodicDmk.Reference.Summation;

/// <summary>A real charge and dipole at one point.</summary>
internal readonly record struct Multipole(double Charge, Vector3<double> Dipole)
{
    /// <summary>The real or the imaginary part of a complex source.</summary>
    public static Multipole Part(Complex charge, Vector3<Complex> dipole, bool imaginary) =>
        imaginary ? new(charge.Imaginary, dipole.Imaginary()) : new(charge.Real, dipole.Real());

    /// <summary>Its energy in a real field.</summary>
    public double Energy(FieldValue field) => (Charge * field.Potential.Real) + Dipole.Dot(field.Gradient.Real());

    /// <summary>The force on it.</summary>
    public Vector3<double> Force(Vector3<double> gradient, RealTensor hessian) =>
        (-Charge * gradient) - (hessian * Dipole);
}

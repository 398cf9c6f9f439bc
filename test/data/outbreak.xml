<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="outbreak" name="Outbreak in Orléans" timeUnits="day">
    <annotation>
      <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqmodel="http://biomodels.net/model-qualifiers/">
        <rdf:Description>
          <bqmodel:isDescribedBy><rdf:Bag><rdf:li rdf:resource="urn:example:paper"/></rdf:Bag></bqmodel:isDescribedBy>
        </rdf:Description>
      </rdf:RDF>
    </annotation>
    <listOfFunctionDefinitions>
      <functionDefinition id="share">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <lambda><bvar><ci>a</ci></bvar><bvar><ci>b</ci></bvar><apply><divide/><ci>a</ci><ci>b</ci></apply></lambda>
        </math>
      </functionDefinition>
    </listOfFunctionDefinitions>
    <listOfUnitDefinitions>
      <unitDefinition id="day"><listOfUnits><unit kind="second" multiplier="86400" scale="0" exponent="1"/></listOfUnits></unitDefinition>
      <unitDefinition id="daily"><listOfUnits><unit kind="second" multiplier="86400" scale="0" exponent="-1"/></listOfUnits></unitDefinition>
    </listOfUnitDefinitions>
    <listOfCompartments><compartment id="town" size="2" constant="true"/></listOfCompartments>
    <listOfSpecies>
      <species id="species_1" name="Susceptible" compartment="town" initialAmount="1980"/>
      <species id="species_2" name="Infected people" compartment="town" initialConcentration="10"/>
      <species id="R" compartment="town" initialAmount="0" hasOnlySubstanceUnits="true"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="beta" name="Transmission rate" value="0.5" units="daily" constant="false"/>
      <parameter id="N" constant="true"/>
      <parameter id="growth" constant="false"/>
    </listOfParameters>
    <listOfInitialAssignments>
      <initialAssignment symbol="N">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><ci>species_1</ci><ci>species_2</ci></apply></math>
      </initialAssignment>
    </listOfInitialAssignments>
    <listOfRules>
      <assignmentRule variable="growth">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <apply><csymbol definitionURL="http://www.sbml.org/sbml/symbols/rateOf">rateOf</csymbol><ci>species_2</ci></apply>
        </math>
      </assignmentRule>
    </listOfRules>
    <listOfReactions>
      <reaction id="infection">
        <listOfReactants><speciesReference species="species_1" stoichiometry="1"/></listOfReactants>
        <listOfProducts><speciesReference species="species_2" stoichiometry="1"/></listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>town</ci><ci>beta</ci><ci>species_1</ci><apply><ci>share</ci><ci>species_2</ci><ci>N</ci></apply></apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="recovery">
        <listOfReactants><speciesReference species="species_2" stoichiometry="1"/></listOfReactants>
        <listOfProducts><speciesReference species="R" stoichiometry="1"/></listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>town</ci><ci>beta</ci><ci>species_2</ci></apply></math>
          <listOfLocalParameters><localParameter id="beta" value="0.2"/></listOfLocalParameters>
        </kineticLaw>
      </reaction>
    </listOfReactions>
    <listOfEvents>
      <event id="lockdown" useValuesFromTriggerTime="true">
        <trigger initialValue="true" persistent="true">
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><geq/><csymbol definitionURL="http://www.sbml.org/sbml/symbols/time">time</csymbol><cn>10</cn></apply>
          </math>
        </trigger>
        <listOfEventAssignments>
          <eventAssignment variable="beta"><math xmlns="http://www.w3.org/1998/Math/MathML"><cn>0</cn></math></eventAssignment>
        </listOfEventAssignments>
      </event>
    </listOfEvents>
  </model>
</sbml>
